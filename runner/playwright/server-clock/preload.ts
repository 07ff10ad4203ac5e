import { followWorkersClock } from './server-clock.js';

followWorkersClock();
