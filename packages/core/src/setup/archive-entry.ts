export interface ArchiveEntry {
  path: string;
  type: 'file' | 'folder' | 'symlink' | 'hardlink' | 'other';
  size: number;
  mode: number;
  modified?: Date;
  /** Where a link leads. */
  target: string;
  /** The content must be read, if at all, before the next entry is asked for. */
  content: AsyncIterable<Buffer>;
}
