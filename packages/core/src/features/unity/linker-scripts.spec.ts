import { Disk } from '../../disk/disk';
import { root, write } from '../../folder.fixture';
import type { Project } from '../../model/project';
import { PLATFORMS } from '../../platforms';
import { Toolchain } from '../../toolchain/toolchain';
import { mayNameObjects } from './linker-scripts';

function names(flags: string, files: Record<string, string>) {
  write(files);
  const project = { root, uses: [], settings: { platform: PLATFORMS.linux, build_dir: 'build', bin_dir: 'bin' } };
  return mayNameObjects(new Toolchain(new Disk(), {}, {}), project as unknown as Project, flags.split(' '));
}

const script = (inputs: string) => `SECTIONS { .fast : { ${inputs} } }`;

const FIRMWARE = `/* For board.c.o and the rest. */
OUTPUT_FORMAT("elf32-littlearm") ENTRY(reset) SEARCH_DIR(/opt/lib) GROUP(libgcc.a AS_NEEDED(/lib/libc.a))
MEMORY { flash (rx) : ORIGIN = 0x8000000, LENGTH = 64K  ram (rwx) : ORIGIN = 0x20000000, LENGTH = 4*1024 }
top = ORIGIN(ram) + LENGTH(ram)/2;
SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text .text.* .rodata*) *(SORT_BY_NAME(.init.*) my_table*) . = ALIGN(4); } > flash
  .ctors : { KEEP(*crtbegin?.o(.ctors)) KEEP(*(EXCLUDE_FILE(*crtend.o *crtend?.o) .ctors)) } > flash
  .bss (NOLOAD) : { *(.bss*) *(COMMON) } > ram
  /DISCARD/ : { *(.note*) }
  ASSERT(. < top, "Is the stack too large? See docs/memory.")
}`;

test.each([
  '*isr.c.o(.text)',
  '*isr* (.text*)',
  'KEEP(*/drivers/*(.text))',
  'build/app.objects/*.o(.text) /* all */',
  '"build/isr.c.o"',
  'isr.c.o;',
  '*hal.a:(.text)',
  '*:isr*(.text)',
  '*(EXCLUDE_FILE(*isr*) .text)',
  'EXCLUDE_FILE(*crtend.o *isr.c.o) *(.text)',
  'SORT_BY_NAME(*isr?.c.o)(.text)',
  '*[ab].c.o(.text)',
  './build/*(.text)',
  '*.c.o(.text)',
])('%s names objects', (inputs) => expect(names('-Tboard.ld', { 'board.ld': script(inputs) })).toBe(true));

test.each<[string, string, Record<string, string>]>([
  ['-T board.ld', 'board.ld', {}],
  ['-Wl,-T,board.ld', 'board.ld', {}],
  ['-Wl,--script=board.ld', 'board.ld', {}],
  ['-Xlinker --script -Xlinker board.ld', 'board.ld', {}],
  ['-Wl,-dT,board.ld', 'board.ld', {}],
  ['board.ld', 'board.ld', {}],
  ['-Lld -Tboard.ld', 'ld/board.ld', {}],
  ['-Lld -l:board.ld', 'ld/board.ld', {}],
  ['-Lld -lboard', 'ld/libboard.a', {}],
  ['-Wl,@flags', 'board.ld', { flags: '-T board.ld' }],
  ['-Tmain.ld', 'ld/board.ld', { 'main.ld': 'SEARCH_DIR(ld) INCLUDE board.ld INCLUDE main.ld' }],
  ['-Tmain.ld', 'board.ld', { 'main.ld': 'INPUT(board.ld)' }],
])('%s leads to %s', (flags, path, others) => {
  const answers = [script('*isr.c.o(.text)'), FIRMWARE].map((text) => names(flags, { ...others, [path]: text }));
  expect(answers).toEqual([true, false]);
});

test.each<[string, boolean, Record<string, string>]>([
  ['-Tabsent.ld', true, {}],
  ['-Tbuild/made.ld', true, { 'build/made.ld': FIRMWARE }],
  ['-Tmain.ld', true, { 'main.ld': 'INCLUDE absent.ld' }],
  ['-specs=board.specs', true, { 'board.specs': '*link:\n+ -T board.ld' }],
  ['-specs=nano.specs -lm vendor/absent.a', false, {}],
  ['-Wl,--version-script=exports', false, { exports: '{ global: app_*; local: *; };' }],
])('%s may name objects: %s', (flags, expected, files) => expect(names(flags, files)).toBe(expected));
