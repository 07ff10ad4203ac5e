const SECRET_NAME = /TOKEN|SECRET|PASS|KEY|CREDENTIAL|AUTH|COOKIE/i;
/** Shorter values, such as `true`, would blank out ordinary words. */
const SHORTEST_SECRET = 6;

/** Text without the values of secret-looking variables, and without the passwords and queries of its URLs. */
export function redact(text: string, env: Record<string, string | undefined>): string {
  const secrets = Object.entries(env).flatMap(([name, value = '']) =>
    SECRET_NAME.test(name) && value.length >= SHORTEST_SECRET ? [value] : [],
  );
  return secrets
    .reduce((rest, secret) => rest.replaceAll(secret, '***'), text)
    .replace(/(:\/\/)[^\s/@]+@/g, '$1***@')
    .replace(/(:\/\/[^\s?#]+)[?#]\S+/g, '$1?***');
}
