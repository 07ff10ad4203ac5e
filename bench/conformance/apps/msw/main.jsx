import { delay, HttpResponse, http } from 'msw';
import { setupWorker } from 'msw/browser';
import { createRoot } from 'react-dom/client';
import { Shop } from '../react/shop.jsx';

await setupWorker(
  http.get('/fruit.json', () => HttpResponse.json(['apple', 'banana', 'cherry'])),
  http.post('/api/save', async () => {
    await delay(20); // PLANTED
    return HttpResponse.text('saved');
  }),
).start({ quiet: true });

const save = () => fetch('/api/save', { method: 'POST' }).then((response) => response.text());
createRoot(document.getElementById('root')).render(<Shop save={save} />);
