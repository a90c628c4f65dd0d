import { Body, Controller, Delete, Get, Param, Put } from '@nestjs/common';
import { Endpoint } from '../http/endpoint.js';
import { orNotFound } from '../http/problem.js';
import {
  categoryListSchema,
  categoryNameSchema,
  categorySchema,
  storedCategorySchema,
  type CategoryInput,
  type CategoryList,
  type CategoryView,
} from './category.schema.js';
import { CategoryService } from './category.service.js';

const Name = () => Param('name', { schema: categoryNameSchema });
const NOT_FOUND = { 404: 'No such category is declared' };

@Controller('categories')
export class CategoriesController {
  constructor(private readonly categories: CategoryService) {}

  @Get()
  @Endpoint({ access: 'service', summary: 'List declared categories', returns: categoryListSchema })
  async listCategories(): Promise<CategoryList> {
    return { items: await this.categories.list() };
  }

  @Get(':name')
  @Endpoint({
    access: 'service',
    summary: 'Get a declared category',
    returns: storedCategorySchema,
    problems: NOT_FOUND,
  })
  async getCategory(@Name() name: string): Promise<CategoryView> {
    return orNotFound(await this.categories.find(name), 'category');
  }

  @Put(':name')
  @Endpoint({
    access: 'admin',
    summary: 'Declare a category, which puts it on the preference page',
    returns: storedCategorySchema,
  })
  putCategory(
    @Name() name: string,
    @Body({ schema: categorySchema }) category: CategoryInput,
  ): Promise<CategoryView> {
    return this.categories.declare({ name, ...category });
  }

  @Delete(':name')
  @Endpoint({
    access: 'admin',
    summary: "Take a category off the preference page; people's choices still hold",
    status: 204,
    problems: NOT_FOUND,
  })
  async deleteCategory(@Name() name: string): Promise<void> {
    orNotFound(await this.categories.remove(name), 'category');
  }
}
