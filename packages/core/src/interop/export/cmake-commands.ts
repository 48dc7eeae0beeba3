// Shell commands in an exported CMakeLists.txt: rules, shaders and `post-link`.
import { unique } from '../../collections';
import { host } from '../../host';
import { isBuilt } from '../../model/files';
import type { BareProject, Project } from '../../model/project';
import { asArgument, dirname } from '../../paths';
import type { Task } from '../../plan/task';
import type { Session } from '../../run/session';
import { fileIn, outputsOfStep, type Step } from '../../steps/step';
import type { CMakeNames } from './cmake-names';
import type { ExportPlaces } from './cmake-places';
import { scriptForm } from './cmake-scripts';
import { BUILD_FOLDER, call, OUTPUT_FOLDER, quoted, verbatim } from './cmake-text';

export class CustomCommands {
  private scripts = 0;

  constructor(
    private readonly session: Session,
    private readonly project: Project,
    private readonly places: ExportPlaces,
    private readonly names: CMakeNames,
  ) {}

  /**
   * No build file can hold a command of several lines, so each gets a script. The `line` is for the absolute folder
   * `cwd`, and the script takes `OUTPUT_FOLDER` as its first argument. `writing` is the call that writes its `file`.
   */
  script(line: string, cwd: string): { writing: string; file: string } {
    const file = quoted(`${BUILD_FOLDER}/lana-scripts/${++this.scripts}${scriptForm().ending}`);
    return { file, writing: `lana_write(${file} ${verbatim(scriptForm().text(this.places.inCommand(line, cwd)))})` };
  }

  /** A script that runs in a project's folder, with the arguments of `add_custom_command` that start it. */
  private buildScript(
    { root }: BareProject,
    commands: string[],
    outputs: string[],
  ): { writing: string; file: string; running: string[] } {
    const folders = unique(outputs.map((path) => asArgument(dirname(path))));
    const line = host.shell.inTurn([...(folders.length > 0 ? [host.shell.makeFolders(folders)] : []), ...commands]);
    const { file, writing } = this.script(line, root);
    const folder = `WORKING_DIRECTORY ${quoted(this.places.of(root))}`;
    return {
      file,
      writing,
      running: [['COMMAND', ...scriptForm().runner, file, quoted(OUTPUT_FOLDER)].join(' '), folder, 'VERBATIM'],
    };
  }

  postLink(target: string, step: Step): string[] {
    const { commands = [], outputs = [] } = step.after ?? {};
    if (commands.length === 0) return [];
    const { writing, file, running } = this.buildScript(
      step.project,
      commands,
      outputs.map(({ value }) => value),
    );
    return [
      writing,
      ...call('set_property', ['TARGET', target, 'APPEND', 'PROPERTY', 'LINK_DEPENDS'], [file]),
      ...call('add_custom_command', ['TARGET', target, 'POST_BUILD'], running),
    ];
  }

  /** Generated code and shaders stay where Lana writes them, since the commands hold those paths. */
  ofTask(task: Task): string[] {
    const place = (path: string): string => quoted(this.places.of(path));
    const outputsOf = (step: Step): string[] => outputsOfStep(step).map((path) => place(fileIn(step, path)));
    const lines = task.steps.flatMap((step) => {
      const { program, args, foreign } = this.session.invoke(step, { output: step.output, depfile: step.depfile });
      const line = foreign ? (args.at(-1) ?? '') : host.shell.line([...program, ...args]);
      const { writing, file, running } = this.buildScript(step.project, [line], outputsOfStep(step));
      const built = step.built.map((path) => this.names.byFile.get(fileIn(step, path)) ?? place(fileIn(step, path)));
      const read = this.session.predict([step]).files.filter((path) => !isBuilt(step.project, path));
      const depends = `DEPENDS ${unique([file, ...built, ...read.map(place)]).join(' ')}`;
      return [writing, ...call('add_custom_command', ['OUTPUT'], [...outputsOf(step), depends, ...running])];
    });
    const target = this.names.generatorOf(task);
    const all = task.project === this.project && this.session.planner.whole(task.project).includes(task) ? ['ALL'] : [];
    const goal = call('add_custom_target', [target, ...all, 'DEPENDS'], task.steps.flatMap(outputsOf));
    return goal.length > 0 ? [...lines, ...goal, ...this.names.waits(target, task)] : [];
  }
}
