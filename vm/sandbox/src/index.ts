export { FiftExecutor, type Options } from './executor';
export { install } from './install';
