// Draws the README's chart from the table of real projects, so that the two cannot disagree.

/** Each with its column in the table. The peer is the unit of the others. */
const SERIES = [
  { label: 'CMake + Ninja', colour: '#8c959f', column: undefined },
  { label: 'lana build', colour: '#54aeff', column: 3 },
  { label: 'lana build, with unity and pch', colour: '#0550ae', column: 4 },
];
const [WIDTH, HEIGHT, BASELINE, UNIT_HEIGHT, BAR] = [720, 210, 180, 100, 44];

function text(x: number, y: number, content: string, anchor = 'middle'): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`;
}

function box(x: number, y: number, width: number, height: number, colour: string): string {
  return `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="${colour}"/>`;
}

/** `page` is the text of docs/performance.md. */
export function chartOf(page: string): string {
  const table = /^## Cold builds of real projects$[^]*?^## /m.exec(page)?.[0] ?? '';
  const rows = (table.match(/^\| [^|]+ \| [\d.]+ s \|.*/gm) ?? []).map((row) =>
    row.replaceAll('*', '').split('|').slice(1),
  );
  const bars = rows.flatMap((cells, row) => {
    const centre = (WIDTH / rows.length) * (row + 0.5);
    const columns = SERIES.flatMap(({ colour, column }, index) => {
      const ratio = column === undefined ? 1 : parseFloat(cells[column] ?? '');
      const [x, height] = [centre + (index - SERIES.length / 2) * BAR, Math.round(ratio * UNIT_HEIGHT)];
      const figure = column === undefined ? (cells[1] ?? '').trim() : `${ratio.toFixed(2)}×`;
      return [box(x + 2, BASELINE - height, BAR - 4, height, colour), text(x + BAR / 2, BASELINE - height - 4, figure)];
    });
    return [...columns, text(centre, BASELINE + 18, (cells[0] ?? '').trim())];
  });
  const legend = SERIES.flatMap(({ label, colour }, index) => [
    box(260 + index * 120, 11, 10, 10, colour),
    text(275 + index * 120, 20, label, 'start'),
  ]);
  const parts = [
    box(0, 0, WIDTH, HEIGHT, '#ffffff'),
    text(20, 20, 'Cold build time; shorter is faster', 'start'),
    ...legend,
    ...bars,
  ];
  const size = `width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif" font-size="12"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size}>\n${parts.join('\n')}\n</svg>\n`;
}
