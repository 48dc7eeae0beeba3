// This check is imported before `@nx/devkit`, which may not even load beside an Nx that is too old.
import { supportedNx } from '../nx-version';

supportedNx(process.cwd());
