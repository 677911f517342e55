"""Who imports whom, read from the source. A module is named by its path, as a tuple."""

import ast
import graphlib
import re
from collections import defaultdict


def circle(graph):
    """Modules of which each imports the next and the last is the first, or None."""
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return ["/".join(module) for module in reversed(error.args[1])]
    return None


def files(root, patterns, heads):
    """The file of each module below `root`. A file named in `heads` stands for its folder."""
    found = {}
    for path in sorted(path for pattern in patterns for path in root.rglob(pattern)):
        names = path.relative_to(root).with_suffix("").parts
        found[names[:-1] if names[-1] in heads else names] = path
    return found


def statements(node, scope=()):
    """Each import below `node`, deferred and type-only ones too, and the definitions around it."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import | ast.ImportFrom):
            yield child, ".".join(scope)
        named = isinstance(child, ast.ClassDef | ast.FunctionDef)
        yield from statements(child, (*scope, child.name) if named else scope)


def python_imports(package):
    """For each module: the full names that it imports, each with the function that does so."""
    found = {}
    for module, path in files(package, ["*.py", "__init__.pyi"], ["__init__"]).items():
        folder = path.parent.relative_to(package.parent).parts
        found[module] = []
        for node, scope in statements(ast.parse(path.read_text("utf-8"))):
            base = ()
            if isinstance(node, ast.ImportFrom):
                base = folder[: len(folder) - node.level + 1] if node.level else ()
                base += tuple(node.module.split(".")) if node.module else ()
            found[module] += [((*base, *alias.name.split(".")), scope) for alias in node.names]
    return found


def python_graph(package, exempt=()):
    """The modules of `package` that each one imports, outside the functions in `exempt`."""
    imports = python_imports(package)

    def module_of(name):
        return name if name in imports else module_of(name[:-1])

    return {
        module: {
            module_of(name[1:])
            for name, scope in names
            if name[0] == package.name and scope not in exempt
        }
        - {module}
        for module, names in imports.items()
    }


NOT_CODE = re.compile(r"""//.*|/\*(?s:.*?)\*/|r#"(?s:.*?)"#|'(?:\\.|[^\\'])'|"(?s:\\.|[^\\"])*\"""")
USE = re.compile(r"\b(pub(?:\([^)]*\))? )?use ([^;]+);")
PATH = re.compile(r"(?<![\w:.])\w+(?:::\w+)*")


def cut(code, opening):
    """Takes out the items that begin with `opening`. Returns the rest, and each match and body."""
    items = []
    while match := re.search(opening, code):
        depth = 0
        for mark in re.compile(r"[{};]").finditer(code, match.end()):
            depth += {"{": 1, "}": -1, ";": 0}[mark[0]]
            if depth <= 0:
                break
        items.append((match, code[match.end() : mark.end()]))
        code = code[: match.start()] + code[mark.end() :]
    return code, items


def used_paths(tree):
    """The paths of a `use` tree, each with the name that it binds."""
    prefixes, path, alias = [()], (), None
    tokens = iter(re.findall(r"\w+|[{},*]", tree + ","))
    for token in tokens:
        if token == "as":
            alias = next(tokens)
        elif token == "{":
            prefixes.append(prefixes[-1] + path)
            path = ()
        elif token in ",}":
            if path:
                whole = prefixes[-1] + (() if path == ("self",) else path)
                yield whole, alias or whole[-1]
            path, alias = (), None
            if token == "}":
                prefixes.pop()
        else:
            path += (token,)


class Crate:
    """The modules of a Rust crate, without its tests."""

    def __init__(self, source):
        self.files = files(source, ["*.rs"], ["lib", "mod"])
        self.code, self.paths = {}, {}
        self.bound, self.globs = defaultdict(dict), defaultdict(list)
        self.add(())

    def add(self, module, code=None):
        if code is None:
            code = NOT_CODE.sub(" ", self.files[module].read_text("utf-8"))
        code, _ = cut(code, r"#\[cfg\(test\)\]")
        code, children = cut(code, r"\bmod (\w+)")
        self.code[module], self.paths[module] = USE.sub("", code), set()
        for public, tree in USE.findall(code):
            for path, name in used_paths(tree):
                if name == "*":
                    self.globs[module].append(path[:-1])
                else:
                    self.bound[module][name] = path
                if not public:  # A re-export counts only where the name is used.
                    self.paths[module].add(path)
        for text in PATH.findall(self.code[module]):
            if "::" in text or text in self.bound[module]:
                self.paths[module].add(tuple(text.split("::")))
        for match, body in children:
            self.add((*module, match[1]), None if body == ";" else body)

    def definer(self, module, path, seen=()):
        """The module that defines `path` as written in `module`. None if it is another crate's."""
        if not path or path[0] == "*":
            return module
        if (module, path) in seen:
            return None
        name, rest, seen = path[0], path[1:], (*seen, (module, path))
        steps = {"crate": (), "self": module, "super": module[:-1]}
        if name in steps or (*module, name) in self.code:
            target = steps.get(name, (*module, name))
            found = self.definer(target, rest, seen)
            return target if found is None and not self.imports(target, rest[0]) else found
        if name in self.bound[module]:
            return self.definer(module, self.bound[module][name] + rest, seen)
        if self.defines(module, name):
            return module
        for glob in self.globs[module]:
            source = self.definer(module, glob, seen) if glob[0] != name else None
            if source is not None and (self.defines(source, name) or self.imports(source, name)):
                return self.definer(source, path, seen)
        return None

    def imports(self, module, name):
        return name in self.bound[module]

    def defines(self, module, name):
        kinds = "struct|enum|trait|type|fn|const|static"
        return re.search(rf"\b(?:{kinds}) {name}\b", self.code[module]) is not None


def rust_graph(source):
    """The modules whose items each module names. Re-exports lead to the defining module."""
    crate = Crate(source)
    return {
        module: {crate.definer(module, path) for path in paths} - {None, module}
        for module, paths in crate.paths.items()
    }
