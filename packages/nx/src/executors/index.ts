// The names that executors.json refers to.
import { batchExecutor, taskExecutor } from './batch';

export * from './commands';
export * from './project';

export const compile = taskExecutor('compile');
export const compileBatch = batchExecutor('compile');
export const linkExe = taskExecutor('link-exe');
export const linkExeBatch = batchExecutor('link-exe');
export const linkShared = taskExecutor('link-shared');
export const linkSharedBatch = batchExecutor('link-shared');
export const archive = taskExecutor('archive');
export const archiveBatch = batchExecutor('archive');
export const generate = taskExecutor('generate');
export const generateBatch = batchExecutor('generate');
export const shaders = taskExecutor('shaders');
export const shadersBatch = batchExecutor('shaders');
export const test = taskExecutor('test');
export const testBatch = batchExecutor('test');
export const lint = taskExecutor('lint');
export const lintBatch = batchExecutor('lint');
