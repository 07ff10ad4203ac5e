import type { FullConfig } from '@playwright/test/reporter';
import { fieldOf } from '../../../lib/field-of.js';
import { webServersOf } from '../private/config.js';

/** The addresses of the `webServer` entries of the config and its projects. */
export function serversOf(config: FullConfig): string[] {
  const addresses = webServersOf(config).map((server) => {
    const port = fieldOf(server, 'port');
    return fieldOf(server, 'url') ?? (port && `http://localhost:${port}`);
  });
  return origins(addresses);
}

export function baseURLsOf(config: FullConfig): string[] {
  return origins(config.projects.map((project) => project.use.baseURL));
}

// An origin leaves out any password or token in the URL.
function origins(urls: unknown[]): string[] {
  const valid = urls.filter(
    (url): url is string => typeof url === 'string' && /^https?:/.test(url) && URL.canParse(url),
  );
  return [...new Set(valid.map((url) => new URL(url).origin))];
}
