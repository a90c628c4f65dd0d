/** An error that names both the library option and its setting. `problem` must hold no secret. */
export function optionError(option: string, setting: string, problem: string): Error {
  return new Error(`${option} (${setting}) ${problem}`);
}
