// Served to the browser as it is, so its types are in comments.
/** @typedef {import('../store.js').Product} Product */
/** @typedef {{ products: Product[], cart?: { items: Product[], cents: number }, message: string }} View */

/** @type {(selector: string) => HTMLElement} */
const find = (selector) => document.querySelector(selector) ?? document.createElement('span');

/** @type {(tag: string, properties: object) => HTMLElement} */
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

/** @type {(url: string, body?: URLSearchParams) => Promise<void>} */
const call = async (url, body) => {
  /** @type {View} */
  const { products, cart, message } = await (await fetch(url, { method: 'POST', body })).json();
  find('[role=status]').textContent = message;
  find('#sign-in').hidden = Boolean(cart);
  find('main').hidden = !cart;
  find('#products').replaceChildren(
    ...products.map(({ id, name }) => element('button', { name: 'id', value: id, textContent: `Add ${name}` })),
  );
  find('ul').replaceChildren(...(cart?.items ?? []).map(({ name }) => element('li', { textContent: name })));
  find('[data-testid=total]').textContent = `€${((cart?.cents ?? 0) / 100).toFixed(2)}`;
};

document.addEventListener('submit', (event) => {
  event.preventDefault();
  if (!(event.target instanceof HTMLFormElement)) return;
  const body = new URLSearchParams();
  new FormData(event.target, event.submitter).forEach((value, name) => {
    body.append(name, String(value));
  });
  void call(event.target.action, body);
});

void call('/api/view');
