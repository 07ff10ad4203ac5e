// For `node --require`: the process begins at the local time in OTHER_TIME.
const offsetMs = Date.parse(process.env.OTHER_TIME ?? '') - Date.now();
const realNow = Date.now;
const now = () => realNow() + offsetMs;
Date.now = now;
globalThis.Date = new Proxy(Date, {
  construct: (target, args, made) => Reflect.construct(target, args.length > 0 ? args : [now()], made),
});
