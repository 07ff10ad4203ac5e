#!/usr/bin/env node
import { kiln } from './program.js';

// A reader that has seen enough (`| head`) must not cost the run its teardown or its exit code.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

void kiln(process.argv.slice(2)).then(({ exitCode }) => {
  process.exitCode = exitCode;
});
