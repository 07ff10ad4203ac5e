// Forked in place of a worker. It never says "ready", so Playwright waits, with everything set up, until it ends.
process.on('message', () => process.exit());
process.on('disconnect', () => process.exit());
