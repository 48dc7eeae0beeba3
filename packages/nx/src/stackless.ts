/** Nx shows the stack of an error from a plugin, so this one's holds only its message. */
export function stackless(message: string): Error {
  return Object.assign(new Error(message), { stack: message });
}
