'use client';

import { useDeferredValue, useEffect, useRef, useState } from 'react';

function saveLocally() {
  return new Promise((done) => {
    setTimeout(done, 20, 'saved'); // PLANTED
  });
}

export function Shop({ save = saveLocally }) {
  const [fruit, setFruit] = useState([]);
  const [query, setQuery] = useState('');
  const [status, setStatus] = useState('new');
  const [isSeen, setSeen] = useState(false);
  const shown = useDeferredValue(query);
  const footer = useRef(null);
  useEffect(() => {
    const loading = new AbortController();
    fetch('/fruit.json', loading)
      .then((response) => response.json())
      .then(setFruit, () => {});
    const observer = new IntersectionObserver((entries) => setSeen(entries.at(-1).isIntersecting));
    observer.observe(footer.current);
    return () => {
      loading.abort();
      observer.disconnect();
    };
  }, []);
  return (
    <>
      <input type="search" value={query} onChange={({ target }) => setQuery(target.value)} />
      <button type="button" onClick={() => save().then(setStatus)}>
        Save
      </button>
      <output>{status}</output>
      <ul style={{ height: '200vh' }}>
        {fruit
          .filter((name) => name.includes(shown))
          .map((name) => (
            <li key={name}>{name}</li>
          ))}
      </ul>
      <footer ref={footer}>{isSeen ? 'seen' : 'unseen'}</footer>
    </>
  );
}
