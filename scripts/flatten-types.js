// Writes a module's exported types out in full, so that they need neither zod nor the server.
import ts from 'typescript';

/** The text of a declaration file with the same exports as `file`. */
export function flattenTypes(program, file) {
  const checker = program.getTypeChecker();
  const exported = checker
    .getExportsOfModule(checker.getSymbolAtLocation(file))
    .map((symbol) => [symbol.name, checker.getDeclaredTypeOfSymbol(symbol)]);
  const names = new Map(
    exported
      .filter(([, type]) => type.flags & ts.TypeFlags.StructuredType)
      .map(([name, type]) => [type, name]),
  );

  function mention(type) {
    return names.get(type) ?? spellOut(type);
  }

  function spellOut(type) {
    if (type.flags & ts.TypeFlags.Boolean) return 'boolean';
    if (type.isUnion()) return `(${membersOf(type).join(' | ')})`;
    if (type.isIntersection()) return `(${type.types.map(mention).join(' & ')})`;
    if (!(type.flags & ts.TypeFlags.Object)) return checker.typeToString(type);
    if (checker.isArrayType(type) || isBuiltIn(type)) {
      const count = type.target?.typeParameters?.length ?? 0;
      const parameters = count ? checker.getTypeArguments(type).slice(0, count).map(mention) : [];
      return type.symbol.name + (count ? `<${parameters.join(', ')}>` : '');
    }
    if (checker.isTupleType(type) || type.getCallSignatures().length > 0) {
      throw new Error(`Only JSON's shapes can be flattened, not ${checker.typeToString(type)}`);
    }
    const indexes = checker
      .getIndexInfosOfType(type)
      .map((index) => `[key: ${mention(index.keyType)}]: ${mention(index.type)};`);
    return `{\n${[...type.getProperties().map(property), ...indexes].join('\n')}\n}`;
  }

  function membersOf(union) {
    const members = union.types.map(mention);
    if (!members.includes('true') || !members.includes('false')) return members;
    return ['boolean', ...members.filter((member) => member !== 'true' && member !== 'false')];
  }

  function property(symbol) {
    const mark = symbol.flags & ts.SymbolFlags.Optional ? '?' : '';
    return `${JSON.stringify(symbol.name)}${mark}: ${mention(checker.getTypeOfSymbol(symbol))};`;
  }

  /** `Date`, `Uint8Array` and the like, which every caller has. */
  function isBuiltIn({ symbol }) {
    if (!(symbol?.flags & ts.SymbolFlags.Interface)) return false;
    return symbol.declarations.some((at) => program.isSourceFileDefaultLibrary(at.getSourceFile()));
  }

  return exported.map(([name, type]) => `export type ${name} = ${spellOut(type)};\n`).join('\n');
}
