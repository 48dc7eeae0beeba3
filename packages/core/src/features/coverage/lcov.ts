// From gcovr's JSON to lcov's format, which gcovr writes itself only from version 7 on.
import { groupBy } from '../../collections';
import { join } from '../../paths';

/** The parts of gcovr's JSON that Lana reads. Paths are from the project's folder. */
export interface Measured {
  files: {
    file: string;
    lines: { line_number: number; count: number; branches?: { count: number }[]; [mark: `gcovr/${string}`]: boolean }[];
    functions?: {
      name?: string;
      demangled_name?: string;
      lineno: number;
      execution_count: number;
      'gcovr/excluded'?: boolean;
    }[];
  }[];
}

function lcovRecord(root: string, { file, lines: all, functions: named = [] }: Measured['files'][number]): string[] {
  const functions = named.filter((one) => !one['gcovr/excluded']);
  const counted = all.filter((line) => !line['gcovr/noncode'] && !line['gcovr/excluded']);
  // Newer versions list a line once for each function that has code in it.
  const lines = [...groupBy(counted, (line) => line.line_number)].map(([number, parts]) => ({
    number,
    count: parts.reduce((sum, { count }) => sum + count, 0),
    branches: parts.flatMap(({ branches = [] }) => branches),
  }));
  const branches = lines.flatMap((line) => line.branches);
  // lcov ends a name at a comma.
  const nameOf = ({ name, demangled_name }: (typeof functions)[number]): string =>
    (name ?? demangled_name ?? '').replaceAll(',', ';');
  return [
    `SF:${join(root, file)}`,
    ...functions.map((one) => `FN:${one.lineno},${nameOf(one)}`),
    ...functions.map((one) => `FNDA:${one.execution_count},${nameOf(one)}`),
    `FNF:${functions.length}`,
    `FNH:${functions.filter((one) => one.execution_count > 0).length}`,
    ...lines.flatMap((line) =>
      line.branches.map(({ count }, index) => `BRDA:${line.number},0,${index},${line.count > 0 ? count : '-'}`),
    ),
    `BRF:${branches.length}`,
    `BRH:${branches.filter(({ count }) => count > 0).length}`,
    ...lines.map(({ number, count }) => `DA:${number},${count}`),
    `LF:${lines.length}`,
    `LH:${lines.filter(({ count }) => count > 0).length}`,
    'end_of_record',
  ];
}

export function lcovOf(root: string, { files }: Measured): string {
  return files.flatMap((file) => lcovRecord(root, file).map((line) => `${line}\n`)).join('');
}
