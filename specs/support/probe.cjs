// Copied into each spec project, where its tests and set-up use it to leave a record and to plant failures.
const fs = require('node:fs');
const path = require('node:path');

const folder = path.join(__dirname, '.probe');
fs.mkdirSync(folder, { recursive: true });

exports.note = (name, value = true) =>
  fs.appendFileSync(path.join(folder, `${name}.jsonl`), `${JSON.stringify(value)}\n`);

/** 1, 2, 3 and so on, across all processes. */
exports.count = (name) => {
  for (let count = 1; ; count++) {
    try {
      fs.writeFileSync(path.join(folder, `${name}.${count}`), '', { flag: 'wx' });
      return count;
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
  }
};

/** Records this process and its parent, then waits to be interrupted. */
exports.hang = () => {
  exports.note('pids', process.pid);
  exports.note('pids', process.ppid);
  exports.note('hanging', { pid: process.pid, parent: process.ppid });
  return new Promise(() => setInterval(() => {}, 1000));
};
