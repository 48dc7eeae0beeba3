// Puts a library's objects into an archive: the unit's own output, or a shared library's copy for static programs.
import { withoutBlanks } from '../features/unity/twins';
import type { StepKind } from './kind';
import { postLinkIdentity, postLinkScripts } from './post-link';

export const ARCHIVE: StepKind = {
  name: 'archive',
  verb: 'Archiving',

  tool(step, bench) {
    const { project, command } = step;
    const advice = 'Install binutils, or set ar in config.ini.';
    return (
      bench.toolchain.programIdentity(project, command[0] ?? '', advice, project.settings.places.ar) +
      postLinkIdentity(step, bench)
    );
  },

  invoke(step, setting, { disk }) {
    const args = withoutBlanks(step, setting, disk);
    return { program: args.splice(0, 1), args };
  },

  optionalInputs: postLinkScripts,
};
