/** Names an option as the library and as the service know it. `problem` must hold no secret. */
export function optionError(option: string, setting: string, problem: string): Error {
  return new Error(`${option} (${setting}) ${problem}`);
}
