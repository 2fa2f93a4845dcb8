/** Floats and numerics, printed as PostgreSQL prints them. */

export function formatFloat8(value: number): string {
  return formatFloat(value, () => value.toExponential(), 15);
}

/** The shortest digits that read back as the same 32-bit float. */
export function formatFloat4(value: number): string {
  const shortest = (): string => {
    for (let decimals = 0; decimals < 8; decimals++) {
      const text = value.toExponential(decimals);
      if (Math.fround(Number(text)) === value) return text;
    }
    return value.toExponential(8);
  };
  return formatFloat(value, shortest, 6);
}

function formatFloat(value: number, exponential: () => string, plainDigits: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  const text = exponential();
  const [mantissa, power] = text.split('e');
  const exponent = Number(power);
  if (exponent >= -4 && exponent < plainDigits) return String(Number(text));
  return `${mantissa}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

const SPECIAL_NUMERICS: Readonly<Record<number, string>> = { 0xc: 'NaN', 0xd: 'Infinity', 0xf: '-Infinity' };

/** A header in a short or a long form, then digits in base 10,000; `weight` is the power of the first. */
export function decodeNumeric(bytes: Buffer): string | undefined {
  const header = bytes.readUInt16LE(0);
  if ((header & 0xc000) === 0xc000) return SPECIAL_NUMERICS[header >> 12];
  const isShort = (header & 0x8000) !== 0;
  const negative = (header & (isShort ? 0x2000 : 0x4000)) !== 0;
  const scale = isShort ? (header >> 7) & 0x3f : header & 0x3fff;
  const weight = isShort ? (header & 0x3f) - (header & 0x40) : bytes.readInt16LE(2);
  const start = isShort ? 2 : 4;
  const group = (place: number): string => {
    const at = start + place * 2;
    return String(place >= 0 && at < bytes.length ? bytes.readUInt16LE(at) : 0).padStart(4, '0');
  };
  let whole = '';
  for (let place = 0; place <= weight; place++) whole += group(place);
  let fraction = '';
  for (let place = weight + 1; fraction.length < scale; place++) fraction += group(place);
  return `${negative ? '-' : ''}${whole.replace(/^0+/, '') || '0'}${scale > 0 ? `.${fraction.slice(0, scale)}` : ''}`;
}
