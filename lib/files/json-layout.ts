// Writes JSON in a layout that is always the same, so that a diff shows only what changed.

export function members(object: object, fields: string[]): string[] {
  const values = new Map<string, unknown>(Object.entries(object));
  return fields.flatMap((field) => {
    const value = values.get(field);
    if (value === undefined) return [];
    return `"${field}": ${Array.isArray(value) ? `[${value.map(literal).join(', ')}]` : literal(value)}`;
  });
}

/** A bare U+FFFD is taken for a sign of the wrong encoding when the file is read. */
function literal(value: unknown): string {
  return JSON.stringify(value).replaceAll('\uFFFD', String.raw`\ufffd`);
}

export function block([open, close]: string, items: string[], depth: number): string {
  const margin = '  '.repeat(depth);
  return items.length === 0
    ? `${open}${close}`
    : `${open}\n${items.map((item) => `${margin}  ${item}`).join(',\n')}\n${margin}${close}`;
}
