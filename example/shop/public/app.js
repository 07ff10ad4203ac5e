// Served to the browser as it is, so its types are in comments.
/** @typedef {{ items: { name: string }[], cents: number }} Cart */

/** @type {Record<string, string>} */
const OPERATIONS = {
  cart: 'query ($id: ID!) { cart(id: $id) { items { name } cents } }',
  signIn: 'mutation ($email: String!, $password: String!) { signIn(email: $email, password: $password) }',
  applyCoupon:
    'mutation ($id: ID!, $code: String!) { cart: applyCoupon(id: $id, code: $code) { items { name } cents } }',
  checkOut: 'mutation ($id: ID!) { order: checkOut(id: $id) }',
};

/** @type {(selector: string) => HTMLElement} */
const find = (selector) => document.querySelector(selector) ?? document.createElement('span');

/** @type {(cart: Cart | undefined) => void} */
const show = (cart) => {
  find('#signIn').hidden = Boolean(cart);
  find('main').hidden = !cart;
  find('ul').replaceChildren(
    ...(cart?.items ?? []).map(({ name }) => Object.assign(document.createElement('li'), { textContent: name })),
  );
  find('[data-testid=total]').textContent = `€${((cart?.cents ?? 0) / 100).toFixed(2)}`;
};

/** @type {(operation: string, fields?: object) => Promise<void>} */
const call = async (operation, fields) => {
  const variables = { id: new URLSearchParams(location.search).get('cart') ?? '', ...fields };
  const response = await fetch(`/graphql?${operation}`, {
    method: 'POST',
    body: JSON.stringify({ query: OPERATIONS[operation], variables }),
  });
  /** @type {{ data?: { cart?: Cart, order?: number }, errors?: { message: string, extensions?: { code: string } }[] }} */
  const { data, errors: [error] = [] } = response.ok
    ? await response.json()
    : { errors: [{ message: 'Something went wrong. Please try again.' }] };
  if (error || data?.order)
    find('[role=status]').textContent = error?.message ?? `Thank you. Order ${data?.order} is on its way.`;
  if (data?.cart || error?.extensions?.code === 'UNAUTHENTICATED') show(data?.cart);
  else if (data) await call('cart');
};

document.addEventListener('submit', (event) => {
  event.preventDefault();
  if (event.target instanceof HTMLFormElement)
    void call(event.target.id, Object.fromEntries(new FormData(event.target)));
});

void call('cart');
