/** Reads a field of anything, or a field of that field, and so on. */
export function fieldOf(value: unknown, ...names: PropertyKey[]): unknown {
  return names.reduce((inner, name) => Reflect.get(Object(inner), name), value);
}
