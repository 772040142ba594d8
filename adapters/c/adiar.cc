/* Adiar as a bddlab engine. adiar.toml says how to build it. */
#include <deque>
#include <filesystem>
#include <map>

#include <adiar/adiar.h>
#include <adiar/internal/io/node_stream.h>

/* Each of Adiar's functions is a file of its own, whose nodes are read only to look at it. */
struct Handle;
typedef Handle *Function;
static bool is_same(Function f, Function g);
#define SAME is_same
#include "bddlab.h"

using adiar::bdd;
using Pointer = adiar::internal::node::pointer_type;

struct Handle {
    Node node = {};
    std::optional<bdd> function = {};
    int holds = 0;
    std::unique_ptr<std::deque<Handle>> nodes = {};
};

static Function made(const bdd &f) { return new Handle{{}, f}; }
static bool is_same(Function f, Function g) { return *f->function == *g->function; }
static Function variable(int number) { return made(adiar::bdd_ithvar(number)); }
static void hold(Function f) { f->holds++; }
static void release(Function f) { if (!--f->holds) delete f; }
static void forget(void *) {}
static void describe(void) { printf("engine Adiar %s\n", adiar::version_string.data()); }

static std::string folder = std::filesystem::temp_directory_path() / "adiar-XXXXXX";

/* Adiar cannot be shut down while a function is held, and its threads would abort a plain exit. */
static void end(void) {
    fflush(stdout);
    std::filesystem::remove_all(folder);
    _Exit(0);
}

static void start(void) {
    size_t bytes = setting("memory", 4096, 128, 1 << 30) << 20;
    if (!mkdtemp(folder.data())) fail("crash", "cannot make %s", folder.c_str());
    adiar::adiar_init(bytes, folder);
    atexit(end);
    try {
        replay();
    } catch (const std::bad_alloc &) {
        fail("memout", "Adiar ran out of memory");
    }
}

/* Visits the nodes from the bottom up, and returns the root's value. */
template <typename Value, typename Join>
static Value fold(const bdd &f, Value zero, Value one, Join join) {
    if (adiar::bdd_isconst(f)) return adiar::bdd_istrue(f) ? one : zero;
    std::map<Pointer, Value> values = {{Pointer(false), zero}, {Pointer(true), one}};
    Value last = zero;
    for (adiar::internal::node_stream<true> stream(f); stream.can_pull();) {
        auto node = stream.pull();
        last = join(node.label(), values.at(node.low()), values.at(node.high()));
        values[node.uid().as_ptr()] = last;
    }
    return last;
}

/* Adiar's own count has 64 bits. */
static double share(Function f) {
    return fold(*f->function, 0.0, 1.0, [](int, double low, double high) { return (low + high) / 2; });
}

static Node look(Function f) {
    if (!f->function || f->nodes) return f->node;
    f->nodes = std::make_unique<std::deque<Handle>>();
    auto add = [&](Node node) { return &f->nodes->emplace_back(Handle{node}); };
    auto join = [&](int variable, Function low, Function high) { return add({IS_NODE, variable, low, high}); };
    return f->node = fold(*f->function, add({IS_FALSE, 0, 0, 0}), add({IS_TRUE, 0, 0, 0}), join)->node;
}

static std::vector<unsigned> support(const bdd &f) {
    std::vector<unsigned> all;
    adiar::bdd_support(f, adiar::consumer<bdd::label_type>([&](auto variable) { all.push_back(variable); }));
    return all;
}

static adiar::predicate<bdd::label_type> is_in(const bdd &set) {
    return [all = support(set)](auto variable) { return std::binary_search(all.begin(), all.end(), variable); };
}

static bdd apply(Form form, const bdd &f, const bdd &g) {
    const bdd first = form.not_f ? ~f : f;
    const bdd second = form.not_g ? ~g : g;
    const bdd result = form.is_xor ? adiar::bdd_xor(first, second) : adiar::bdd_and(first, second);
    return form.not_result ? ~result : result;
}

/* Adiar has none for a care set, so this is bddlab's definition. */
static bdd restricted(const bdd &f, const bdd &care) {
    if (adiar::bdd_istrue(care)) return f;
    defined[RESTRICT][AND]++;
    return adiar::bdd_ite(care, f, adiar::bdd_relprod(f, care, is_in(care)));
}

static Function compute(Operation operation, const Function *x) {
    auto operand = [&](int position) -> const bdd & { return *x[position]->function; };
    switch (operation.kind) {
    case CONSTANT_FALSE: return made(adiar::bdd_false());
    case CONSTANT_TRUE: return made(adiar::bdd_true());
    case NOT: return made(~operand(0));
    case APPLY: return made(apply(FORMS[operation.connective], operand(0), operand(1)));
    case ITE: return made(adiar::bdd_ite(operand(0), operand(1), operand(2)));
    case EXISTS: return made(adiar::bdd_exists(operand(1), is_in(operand(0))));
    case FORALL: return made(adiar::bdd_forall(operand(1), is_in(operand(0))));
    case APPLY_EXISTS:
        if (operation.connective != AND) return by_definition(operation, x);
        return made(adiar::bdd_relprod(operand(1), operand(2), is_in(operand(0))));
    case SUPPORT: {
        auto all = support(operand(0));
        std::vector<int> upwards(all.rbegin(), all.rend());
        return made(adiar::bdd_and(upwards.begin(), upwards.end()));
    }
    case RESTRICT: return made(restricted(operand(0), operand(1)));
    default: return by_definition(operation, x);
    }
}

/* Adiar can only rename, and only where that keeps the order. All else takes an ITE for each node. */
static Function substitute(Function f, Map *map, bool renames) {
    auto image = [&](int variable) -> const bdd & { return *map->functions[variable]->function; };
    if (renames) {
        auto name = [&](bdd::label_type variable) { return adiar::bdd_topvar(image(variable)); };
        std::vector<unsigned> names;
        for (auto variable : support(*f->function)) names.push_back(name(variable));
        if (std::adjacent_find(names.begin(), names.end(), std::greater_equal()) == names.end())
            return made(adiar::bdd_replace(*f->function, name, adiar::replace_type::Monotone));
    }
    defined[renames ? RENAME : COMPOSE][AND]++;
    auto join = [&](int variable, const bdd &low, const bdd &high) -> bdd {
        return adiar::bdd_ite(image(variable), high, low);
    };
    return made(fold(*f->function, adiar::bdd_false(), adiar::bdd_true(), join));
}
