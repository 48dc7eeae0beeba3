/** Inside the folder that Nx keeps for data about this checkout. */
export const DATA_FOLDER = '.nx/workspace-data/lana';
