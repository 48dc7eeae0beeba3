// The engine: how to order a build, and what comes of it. The files in `exports/` have the rest that the doors use.
export { Build } from './build/build';
export { SCRIPT_VARIABLE } from './build/in-use';
export type { BuildOrder, BuildOutcome, Goals } from './build/order';
export { orderOf, type Wish } from './commands/order';
export { describeFailure, describeOrder, describeStep } from './commands/report';
export { Disk } from './disk/disk';
export { Memo } from './memo/memo';
export { commonRoles, Planner, unusedRules } from './plan/planner';
export { outputsOf, withNeeds, type PlainTask, type Task } from './plan/task';
export { checkOptions, openProject, openSettings, readProject, type Opened, type Request } from './run/open';
export type { StepResult, TaskResult } from './run/runner';
export { RUN_VARIABLE, Session } from './run/session';
export { kindOf } from './steps/kinds';
export { filesIn, productsOfStep, type Step } from './steps/step';
export { Workbench } from './steps/workbench';
