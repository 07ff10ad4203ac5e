import { type Command, Option, type OptionValues } from 'commander';
import type { Declared } from '../options/option.js';

/** Gives a command the flags of its options. The function that it returns reads them, once the command is parsed. */
export function addFlags(command: Command, declared: Declared): () => OptionValues {
  const values: OptionValues = {};
  let argument: string | undefined;
  command.option('--json', 'print the result as JSON, alone on stdout');
  command.option('--json-file <file>', 'write it there, and print the usual summary');
  command.option('--brief', 'leave only what needs action in the JSON');
  for (const [name, { flags, heading = 'Options:' }] of Object.entries(declared)) {
    for (const { usage, help, read } of flags) {
      if (!usage.startsWith('-')) {
        command.argument(usage, help);
        argument = name;
        continue;
      }
      const option = new Option(usage, help).helpGroup(heading);
      command.addOption(option).on(`option:${option.name()}`, (text?: string | null) => {
        values[name] = read(text ?? undefined, values[name]);
      });
    }
  }
  return () => ({ ...values, ...(argument && { [argument]: command.processedArgs[0] }) });
}
