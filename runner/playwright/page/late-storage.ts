import type { Queues } from './install.js';
import type { PageKit } from './page-kit.js';

/**
 * A transaction of IndexedDB is held by one of Kiln's own on the same stores, which only reads. The browser then keeps the page's
 * waiting, as a slow disk would. So all orders stay as promised, and a write is lost if the page unloads first.
 */
export function lateStorage(kit: PageKit, { pending }: Queues): void {
  const { transaction } = IDBDatabase.prototype;
  const expectEnd = (target: EventTarget, types: string[], source?: string): void => {
    const work = pending.expect(source);
    for (const type of types) kit.listenTo(target, type, work.arrive);
  };
  const locks = new Set<object>();
  const lock = (database: IDBDatabase, stores: string | Iterable<string>): object => {
    const own = transaction.call(database, stores, 'readwrite');
    const store = own.objectStore(own.objectStoreNames[0] ?? '');
    // A transaction ends as soon as it has no request left.
    const keepAlive = (): unknown => locks.has(own) && kit.listenTo(store.count(0), 'success', keepAlive);
    locks.add(own);
    keepAlive();
    return own;
  };

  IDBDatabase.prototype.transaction = function (this: IDBDatabase, ...args): IDBTransaction {
    const [[stores, mode = 'readonly'], site] = [args, kit.callSite()];
    const occurrence = kit.occurs('storage', site, mode);
    if (occurrence?.isSpared) locks.clear();
    const locked = occurrence?.isLate ? lock(this, stores) : undefined;
    const told = occurrence && kit.tell(occurrence);
    void told?.then(() => locked && locks.delete(locked));
    const made = transaction.apply(this, args);
    const follow = (): void => expectEnd(made, ['complete', 'abort'], site.stack);
    if (locked) void told?.then(follow);
    else follow();
    return made;
  };
  kit.wrap(IDBFactory.prototype, 'open', (_, proceed) => {
    const request = proceed();
    if (request instanceof IDBRequest) expectEnd(request, ['success', 'error']);
    return request;
  });
}
