import { rmSync } from 'node:fs';

export default function uninstall() {
  rmSync(process.env.LANA_E2E_HOME, { recursive: true, force: true, maxRetries: 3 });
}
