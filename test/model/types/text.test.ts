import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { DatabaseError } from "../../../src/model/errors.ts";
import { nativeTypeNames, types } from "../../../src/model/types/cql-type.ts";
import { formatScalar } from "../../../src/model/types/text/format-scalar.ts";
import { parseScalar } from "../../../src/model/types/text/parse-scalar.ts";
import { validatorOf } from "../../../src/model/types/validate.ts";
import { scalarValues } from "../../support/value-arbitraries.ts";

test.each([...nativeTypeNames])("a %s reads back from its text", (kind) => {
  const readsBack = (value) => parseScalar(kind, formatScalar(kind, value)).toHex() === value.toHex();
  return fc.assert(fc.property(scalarValues[kind], readsBack), { seed: 1, numRuns: 300 });
});

test.each([...nativeTypeNames])("damaged text gives a valid %s or a client's error", (kind) => {
  const splice = fc.constantFrom("", "-", "+", ".", ":", "e", "9999999999", "T", " ", "\ud800", "é");
  const property = fc.property(scalarValues[kind], fc.nat(40), splice, (original, at, inserted) => {
    const text = formatScalar(kind, original);
    try {
      const value = parseScalar(kind, text.slice(0, at) + inserted + text.slice(at + 1));
      return validatorOf(types[kind])(value, 0, value.length) === undefined;
    } catch (error) {
      return error instanceof DatabaseError;
    }
  });
  return fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ["varint", "128", "0080"],
  ["varint", "-128", "80"],
  ["varint", "-129", "ff7f"],
  ["decimal", "-1.50", "00000002ff6a"],
  ["date", "1970-01-02", "80000001"],
  ["duration", "1mo2d128ns", "02048100"],
  ["float", "NaN", "7fc00000"],
  // Rounding to a double first would give the neighbour.
  ["float", "7.038531e-26", "15ae43fd"],
])("%s %s has the protocol's bytes", (kind, text, hex) => {
  expect(parseScalar(kind, text).toHex()).toBe(hex);
});

test.each([
  ["timestamp", "2017-12-27 12:57:42.5+01:00", "2017-12-27T11:57:42.500Z"],
  ["timestamp", "2011-2-3T04:05 -0130", "2011-02-03T05:35:00.000Z"],
  ["timestamp", "2011-02-03+02", "2011-02-02T22:00:00.000Z"],
  ["timestamp", "2016-09-27 16:10:00 UTC", "2016-09-27T16:10:00.000Z"],
  ["timestamp", "2020-07-01 12:00 Europe/Rome", "2020-07-01T10:00:00.000Z"],
  ["timestamp", "2020-01-01 10:00 PST", "2020-01-01T18:00:00.000Z"],
  ["timestamp", "-1", "1969-12-31T23:59:59.999Z"],
  ["timestamp", "9223372036854775807", "292278994-08-17T07:12:55.807Z"],
  ["date", "0", "-5877641-06-23"],
  ["date", "4294967295", "5881580-07-11"],
  ["date", "2000-02-29", "2000-02-29"],
  ["time", "8:12:54.12", "08:12:54.120000000"],
  ["duration", "-1Y14mo2w90m5µs", "-2y2mo14d1h30m5us"],
  ["duration", "P1Y2M3DT4H5M6S", "1y2mo3d4h5m6s"],
  ["duration", "P0001-02-03T04:05:06", "1y2mo3d4h5m6s"],
  ["duration", "P2W", "14d"],
  ["inet", "2001:DB8:0:0:1:0:0:0", "2001:db8:0:0:1::"],
  ["inet", "::ffff:102:304", "::ffff:1.2.3.4"],
  ["decimal", "0.00000010", "1.0E-7"],
  ["decimal", "12e1000000000", "1.2E+1000000001"],
  ["double", "1e20", "1e+20"],
  ["float", "0.00001", "1e-05"],
  ["float", "5.2", "5.2"],
])("%s %s is written %s", (kind, text, written) => {
  expect(formatScalar(kind, parseScalar(kind, text))).toBe(written);
});

test.each([
  ["tinyint", "128", "out of range"],
  ["varint", "9".repeat(50_000), "digits"],
  ["decimal", "1e3000000000", "exponent"],
  ["date", "1900-02-29", "formatted date"],
  ["date", "4294967296", "unsigned int"],
  ["date", "5881580-07-12", "must lie between"],
  ["time", "24:00:00", "formatted time"],
  ["timestamp", "2011-02-03 04:05:06.1234", "Milliseconds"],
  ["timestamp", "2011-02-03 04:05 Nowhere", "Unable to parse"],
  ["timestamp", "", "Unable to parse"],
  ["duration", "1h1d", "largest down"],
  ["duration", "2147483648d", "32 bits"],
  ["inet", "localhost", "Unable to make inet"],
  ["inet", "1::2::3", "Unable to make inet"],
  ["inet", "1:2:3:4::5:6:7:8", "Unable to make inet"],
  ["blob", "0x123", "Unable to make blob"],
  ["ascii", "é", "Invalid ASCII"],
])("refuses bad text %#", (kind, text, problem) => {
  expect(() => parseScalar(kind, text)).toThrow(problem);
});
