// Inside a worker: tells Kiln of the secrets in its environment, and of those that its tests hand to Playwright.
import { fieldOf } from '../../../../lib/field-of.js';
import { secretsIn, secretsInEnvironment } from '../../../../lib/secrets/find.js';
import { tellSecrets } from '../../channels/child-channel.js';
import { type ServerCall, tapCalls } from './delays/calls.js';
import { onAttempt } from './worker-events.js';

const TAKES_SECRETS =
  /\.(newContext|newContextForReuse|launchPersistentContext|newRequest|fetch|goto|addCookies|setExtraHTTPHeaders|setHTTPCredentials|setStorageState)$/;
const GIVES_SECRETS = /\.(cookies|storageState|fetch)$/;
const TYPES = /\.(fill|type)$/;
const SECRET_FIELD = /passw|pwd|secret|token|api.?key/i;

export function watchSecrets(): void {
  const atStart = { ...process.env };
  const tellOfEnvironment = (): void => tellSecrets(secretsInEnvironment(process.env, atStart));
  onAttempt({ begin: tellOfEnvironment, end: tellOfEnvironment });
  tapCalls((call) => {
    tellSecrets(TAKES_SECRETS.test(call.method) ? secretsIn(call.params) : typedBy(call));
    const sent = call.send();
    if (GIVES_SECRETS.test(call.method)) sent.then((result) => tellSecrets(secretsIn(result))).catch(() => {});
    return sent;
  });
}

/** A plain word, such as the `wrong` of a test of the login, is in too many other texts. */
function typedBy({ method, params }: ServerCall): string[] {
  if (!TYPES.test(method) || !SECRET_FIELD.test(String(fieldOf(params, 'selector')))) return [];
  const text = String(fieldOf(params, 'value') ?? fieldOf(params, 'text'));
  return /^[a-z]{0,12}$/i.test(text) ? [] : [text];
}
