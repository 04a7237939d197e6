export interface BlockCompressor {
  /** Gives the length, or 0 if the output does not fit the target. */
  compress(source: Uint8Array, target: Uint8Array): number;
  /** False unless the output fills the target exactly. */
  decompress(source: Uint8Array, target: Uint8Array): boolean;
}

/** One that holds memory outside the JavaScript heap, or a share in it. */
export interface HeldCompressor extends BlockCompressor {
  release(): void;
}

type Transform = (input: Uint8Array<ArrayBuffer>) => Uint8Array;

/** For libraries that allocate their own output. */
export function copying(compress: Transform, decompress: Transform): BlockCompressor {
  const run = (transform: Transform, source: Uint8Array, target: Uint8Array) => {
    const output = transform(source as Uint8Array<ArrayBuffer>);
    if (output.length > target.length) return 0;
    target.set(output);
    return output.length;
  };
  return {
    compress: (source, target) => run(compress, source, target),
    decompress: (source, target) => run(decompress, source, target) === target.length,
  };
}
