import { PassThrough } from 'node:stream';
import { drain } from './output';

test('a stream whose end comes with no event is not waited for', async () => {
  jest.useFakeTimers();
  try {
    let isDrained = false;
    void drain(new PassThrough(), () => true).then(() => (isDrained = true));
    await jest.advanceTimersByTimeAsync(10);
    expect(isDrained).toBe(true);
  } finally {
    jest.useRealTimers();
  }
});
