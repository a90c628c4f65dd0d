import { InvalidInputError } from '../notification/errors.js';
import { LIMITS } from '../notification/limits.js';
import type { CompiledTemplate } from './compiled-template.js';

/** The other templates that one needs in order to render. */
export interface Dependencies<Found> {
  layout?: Found;
  partials: Map<string, Found>;
}

export type FindTemplate<Found> = (
  name: string,
  as: 'layout' | 'partial',
) => Promise<Found | undefined> | Found | undefined;

/** Throws an `InvalidInputError` that names a missing template, a cycle or too deep a chain. */
export async function dependenciesOf<Found extends { compiled: CompiledTemplate }>(
  name: string,
  template: CompiledTemplate,
  find: FindTemplate<Found>,
): Promise<Dependencies<Found>> {
  const partials = new Map<string, Found>();
  /** The longest chain by which each partial was reached. A shorter one can add nothing. */
  const depths = new Map<string, number>();

  async function visit(parent: CompiledTemplate, chain: string[]): Promise<void> {
    for (const partial of parent.partials) {
      checkChain(chain, partial);
      if ((depths.get(partial) ?? 0) >= chain.length) continue;
      const found = partials.get(partial) ?? (await find(partial, 'partial'));
      if (!found) {
        const message = `"${chain.at(-1)}" renders "${partial}", and there is no such template`;
        throw InvalidInputError.at('template', message, 'unknown_template');
      }
      depths.set(partial, chain.length);
      if (partials.set(partial, found).size > LIMITS.partials) {
        const message = `"${name}" uses over ${LIMITS.partials} partials`;
        throw InvalidInputError.at('template', message, 'template_limit');
      }
      await visit(found.compiled, [...chain, partial]);
    }
  }

  await visit(template, [name]);
  if (!template.layout) return { partials };
  const layout = await layoutNamed(template.layout, find);
  await visit(layout.compiled, [template.layout]);
  return { layout, partials };
}

function checkChain(chain: string[], next: string): void {
  const names = [...chain, next].join(' > ');
  if (chain.includes(next)) {
    const message = `Partials render each other in a cycle: ${names}`;
    throw InvalidInputError.at('template', message, 'invalid_partial');
  }
  if (chain.length > LIMITS.partialDepth) {
    const message = `Partials nest over ${LIMITS.partialDepth} deep: ${names}`;
    throw InvalidInputError.at('template', message, 'template_limit');
  }
}

async function layoutNamed<Found extends { compiled: CompiledTemplate }>(
  name: string,
  find: FindTemplate<Found>,
): Promise<Found> {
  const layout = await find(name, 'layout');
  if (!layout) {
    throw InvalidInputError.at('layout', `There is no layout named "${name}"`, 'unknown_template');
  }
  if (!layout.compiled.layout) return layout;
  throw InvalidInputError.at('layout', `"${name}" has a layout of its own; layouts do not nest`);
}
