/** Search, filters and the theme. The page reads whole without it, up to each section's limit. */
export const SCRIPT = `
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const [search] = all('input');
const filters = all('.tools button');
const sections = all('section').map((section) => ({
  more: section.querySelector('.more'),
  limit: Number(section.dataset.limit),
  rows: all('[data-label]', section).map((element) => ({ element })),
}));

function update() {
  const words = search.value.toLowerCase().split(/\\s+/).filter(Boolean);
  const labels = filters.filter((filter) => filter.getAttribute('aria-pressed') === 'true').map((filter) => filter.value);
  const has = (row, word) => (row.text ??= row.element.textContent.toLowerCase()).includes(word);
  let total = 0;
  for (const { more, limit, rows } of sections) {
    let found = 0;
    for (const row of rows) {
      const matches = (labels.length === 0 || labels.includes(row.element.dataset.label)) && words.every((word) => has(row, word));
      const hidden = !matches || ++found > limit;
      if (row.element.hidden !== hidden) row.element.hidden = hidden;
    }
    more.hidden = found <= limit;
    more.textContent = 'Show more (' + (found - limit) + ' left)';
    total += found;
  }
  all('[role=status]')[0].textContent = words.length + labels.length > 0 ? total + ' found' : '';
}

search.addEventListener('input', update);
for (const filter of filters)
  filter.addEventListener('click', () => {
    filter.setAttribute('aria-pressed', filter.getAttribute('aria-pressed') !== 'true');
    update();
  });
for (const section of sections)
  section.more.addEventListener('click', () => {
    section.limit *= 4;
    update();
  });
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target === search) return;
  event.preventDefault();
  search.focus();
});
document.getElementById('theme').addEventListener('click', () => {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = isDark ? 'light' : 'dark';
});
update();
`;
