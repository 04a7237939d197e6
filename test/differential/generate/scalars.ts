/** Literals of each scalar type: ordinary values, the ends of the range, and those that are hard to order. */

const words = (text: string) => text.trim().split(/\s+/);
const quoted = (...texts: string[]) => texts.map((text) => `'${text}'`);

const timeUuids = words(`
  00000000-0000-1000-8080-808080808080 00000000-0000-1000-7f7f-7f7f7f7f7f7f ffffffff-0000-1000-8000-000000000000
  00000000-0001-1000-8000-000000000001 50554d6e-29bb-11e5-b345-feff819cdc9f 50554d6e-29bb-11e5-b345-7eff819cdc9f
  d2177dd0-eaa2-11de-a572-001b779c76e3`);

export const scalarLiterals = {
  ascii: quoted("", "a", "ab", "abc", "B", "a b", "it''s", "~", "10"),
  bigint: words("0 1 -1 2 7 256 -256 4294967296 9007199254740993 9223372036854775807 -9223372036854775808"),
  blob: words("0x 0x00 0x0000 0x0001 0x01 0x7f 0x80 0xff 0xff00 0xffff 0xcafebabe"),
  boolean: words("true false"),
  date: quoted("1970-01-01", "1969-12-31", "2000-02-29", "2024-12-31", "1582-10-10", "0001-01-01", "9999-12-31"),
  decimal: words("0 1 -1 1.5 -1.5 0.001 2.50 10 1E+3 123456789012345678901234567890.5 -0.000000123 99.99"),
  double: words("0.0 -0.0 1 -1 0.1 2.5 -2.5 1e10 1e-7 123456.789 1.7976931348623157e308 NaN Infinity -Infinity"),
  duration: words("0s 1ns 1h30m -2d 1mo 1y2mo3d4h5m6s7ms 3w P1Y2D PT36H -15us"),
  float: words("0.0 -0.0 1 -1 0.1 2.5 -2.5 1e10 1e-7 16777217 3.4028235e38 NaN Infinity -Infinity"),
  inet: quoted("0.0.0.0", "127.0.0.1", "192.0.2.200", "255.255.255.255", "::1", "2001:db8::8:800:200c:417a"),
  int: words("0 1 -1 2 3 5 -7 100 255 256 65536 2147483647 -2147483648"),
  smallint: words("0 1 -1 2 5 -7 255 256 32767 -32768"),
  text: quoted("", "a", "ab", "b", "Z", "é", "日本", "😀", "\uffee", 'say "hi"', "back\\slash", "line\nfeed", "a\0b"),
  time: quoted("00:00:00", "00:00:00.000000001", "08:12:54.123", "12:00:00", "23:59:59.999999999"),
  timestamp: [
    ...words("0 1 -1 1514375862500 -62135596800000 253402300799999"),
    ...quoted("2011-02-03 04:05+0000", "2011-02-03T04:05:06.789Z", "2024-02-29 23:30:00-0800", "1969-07-20+0000"),
  ],
  timeuuid: timeUuids,
  tinyint: words("0 1 -1 2 5 -7 127 -128"),
  uuid: [
    ...timeUuids,
    ...words(`00000000-0000-0000-0000-000000000000 7fffffff-ffff-4fff-bfff-ffffffffffff
      80000000-0000-4000-8000-000000000000 80000000-0000-4000-0000-000000000000 123e4567-e89b-32d3-a456-426614174000`),
  ],
  varint: words("0 1 -1 2 127 128 -128 -129 255 256 9223372036854775808 -123456789012345678901234567890"),
};

export type ScalarName = keyof typeof scalarLiterals;
export const scalarNames = Object.keys(scalarLiterals) as ScalarName[];
export const numberNames = words("tinyint smallint int bigint varint float double decimal") as ScalarName[];
