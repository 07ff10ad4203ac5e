// A project's history, as it is on disk.
import { readdirSync } from 'node:fs';
import path from 'node:path';

export const recordNames = (project) => readdirSync(path.join(project.cwd, '.kiln/history')).sort();
export const recordTexts = (project) => recordNames(project).map((name) => project.read(`.kiln/history/${name}`));
