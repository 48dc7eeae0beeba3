import { rm } from 'node:fs/promises';

export default async function uninstall() {
  await rm(process.env.LANA_E2E_HOME, { recursive: true, force: true, maxRetries: 10 });
}
