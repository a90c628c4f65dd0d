import { Injectable } from '@nestjs/common';
import { InvalidInputError } from '../notification/errors.js';
import { LIMITS } from '../notification/limits.js';
import { matchLocales } from '../notification/locale.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import { Database } from '../storage/database.js';
import { CategoryRepository, type Category, type CategoryText } from './category.repository.js';

/** The categories that the operator has declared, which recipients may switch for themselves. */
@Injectable()
export class CategoryService {
  constructor(
    private readonly database: Database,
    private readonly categories: CategoryRepository,
    private readonly strategies: StrategyRegistry,
  ) {}

  list(): Promise<Category[]> {
    return this.categories.list();
  }

  find(name: string): Promise<Category | undefined> {
    return this.categories.find(name);
  }

  async declare(category: Category): Promise<Category> {
    category.methods?.forEach((method, index) => this.strategies.named(method, `methods.${index}`));
    await this.database.write(async (trx) => {
      const others = (await this.categories.list(trx)).filter(({ name }) => name !== category.name);
      if (others.length >= LIMITS.categories) {
        throw InvalidInputError.at('name', `At most ${LIMITS.categories} categories are declared`);
      }
      await this.categories.save(trx, category);
    });
    return category;
  }

  /** Resolves with whether it was declared. */
  remove(name: string): Promise<boolean> {
    return this.database.write((trx) => this.categories.remove(trx, name));
  }
}

/** A category's label and description in the language closest to `locale`. */
export function categoryText(category: Category, locale: string | undefined): CategoryText {
  const { locales = {} } = category;
  const closest = matchLocales(Object.keys(locales), locale).map((tag) => locales[tag]);
  return {
    label: closest.find((words) => words?.label)?.label ?? category.label,
    description: closest.find((words) => words?.description)?.description ?? category.description,
  };
}
