// Shell commands in an exported CMakeLists.txt: rules, shaders and `post-link`.
import { unique } from '../../collections';
import { isBuilt } from '../../model/files';
import type { Project } from '../../model/project';
import { asArgument, dirname } from '../../paths';
import type { Task } from '../../plan/task';
import type { Session } from '../../run/session';
import { predict } from '../../steps/predict';
import type { Step } from '../../steps/step';
import { shellLine } from '../../text/shell';
import type { TargetNames } from './cmake-names';
import { BUILD_FOLDER, call, OUTPUT_FOLDER, quoted, verbatim, type Places } from './cmake-text';

export class CustomCommands {
  private scripts = 0;

  constructor(
    private readonly session: Session,
    private readonly project: Project,
    private readonly places: Places,
    private readonly names: TargetNames,
  ) {}

  /** A command of several lines fits no build file, so each gets a script. Returns the line that writes it, and its use. */
  private script(
    { root }: Project,
    commands: string[],
    outputs: string[],
  ): { writing: string; file: string; running: string[] } {
    const file = quoted(`${BUILD_FOLDER}/lana-scripts/${++this.scripts}.sh`);
    const folders = unique(outputs.map((path) => asArgument(dirname(path))));
    const text = [...(folders.length > 0 ? [shellLine(['mkdir', '-p', ...folders])] : []), ...commands]
      .map((line) => `(${this.places.inCommand(line, root)}\n)`)
      .join(' && ');
    return {
      file,
      writing: `lana_write(${file} ${verbatim(`${text}\n`)})`,
      running: [
        `COMMAND sh ${file} ${quoted(OUTPUT_FOLDER)}`,
        `WORKING_DIRECTORY ${quoted(this.places.of(root))}`,
        'VERBATIM',
      ],
    };
  }

  postLink(target: string, step: Step): string[] {
    const { commands, outputs } = step.followUp();
    if (commands.length === 0) return [];
    const { writing, file, running } = this.script(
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
    const { toolchain } = this.session;
    const place = (path: string): string => quoted(this.places.of(path));
    const outputsOf = (step: Step): string[] => step.outputs().map((path) => place(step.at(path)));
    const lines = task.steps.flatMap((step) => {
      const { program, args } = step.invoke({ output: step.output, depfile: step.depfile }, toolchain);
      const line = program[0] === 'sh' && args[0] === '-c' ? (args[1] ?? '') : shellLine([...program, ...args]);
      const { writing, file, running } = this.script(step.project, [line], step.outputs());
      const built = step.built.map((path) => this.names.byFile.get(step.at(path)) ?? place(step.at(path)));
      const read = predict(toolchain, [step]).files.filter((path) => !isBuilt(step.project, path));
      const depends = `DEPENDS ${unique([file, ...built, ...read.map(place)]).join(' ')}`;
      return [writing, ...call('add_custom_command', ['OUTPUT'], [...outputsOf(step), depends, ...running])];
    });
    const target = this.names.generatorOf(task);
    const all = task.project === this.project && this.session.planner.whole(task.project).includes(task) ? ['ALL'] : [];
    const goal = call('add_custom_target', [target, ...all, 'DEPENDS'], task.steps.flatMap(outputsOf));
    return goal.length > 0 ? [...lines, ...goal, ...this.names.waits(target, task)] : [];
  }
}
