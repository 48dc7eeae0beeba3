export interface ArchiveEntry {
  path: string;
  type: 'file' | 'folder' | 'symlink' | 'hardlink' | 'other';
  size: number;
  mode: number;
  modified?: Date;
  /** For a link. */
  target: string;
  /** It must be read, if at all, before the next entry is asked for. */
  content: AsyncIterable<Buffer>;
}
