import { Shop } from '../react/shop.jsx';

export default function Page() {
  return <Shop />;
}
