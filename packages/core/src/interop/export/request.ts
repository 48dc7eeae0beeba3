import type { Problem } from '../../problem';

export interface ExportRequest {
  /** The words of the command line that choose the build, for a file that calls lana. */
  flags: string[];
  dryRun: boolean;
  /** What a format cannot say is added here. */
  warnings: Problem[];
}
