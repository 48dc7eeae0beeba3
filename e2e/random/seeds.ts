// LANA_SEED and LANA_PROJECTS choose the projects of a random test; see `npm run test:long`.

/** The long run loads each test once for each core. */
declare const LANA_SHARD: [index: number, count: number] | undefined;

const [shard, shards] = typeof LANA_SHARD === 'undefined' ? [0, 1] : LANA_SHARD;
const first = Number(process.env.LANA_SEED ?? 1);

export const seedsFor = (count: number) =>
  Array.from({ length: count }, (_, i) => first + i).filter((seed) => seed % shards === shard);
