// Puts a library's objects into an archive: the unit's own output, or a shared library's copy for static programs.
import { withoutBlanks } from '../features/unity/twins';
import { host } from '../host';
import type { StepKind } from './kind';
import { postLinkIdentity, postLinkScripts } from './post-link';

export const ARCHIVE: StepKind = {
  name: 'archive',
  verb: 'Archiving',

  tool(step, bench) {
    const { project, command } = step;
    const advice = `Install it (${host.packages.archiver}), or set ar in config.ini.`;
    return (
      bench.toolchain.programIdentity(project, command[0] ?? '', advice, project.settings.places.ar) +
      postLinkIdentity(step, bench)
    );
  },

  invoke(step, setting, { disk, toolchain }) {
    const args = withoutBlanks(step, setting, disk);
    const program = args.splice(0, toolchain.archiver(step.project).length);
    const takesNoFile = step.project.settings.platform.tools.archiverReadsNoFile && !program.join().includes('llvm');
    return { program, args, takesNoFile };
  },

  optionalInputs: postLinkScripts,
};
