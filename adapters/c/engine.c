/* BuDDy as a bddlab engine. engine.toml says how to build it. */
#include <bdd.h>
typedef BDD Function;
#include "bddlab.h"

extern int *bddrefstack, *bddrefstacktop;
static bool has_clashed;

/* `bdd_replace` is faster than composing, but fails where a variable meets its own new name. */
static void on_error(int code) {
    if (code != BDD_REPLACE) fail(code == BDD_MEMORY ? "memout" : "crash", "%s", bdd_errstring(code));
    has_clashed = true;
}

static void on_collection(int is_before, bddGbcStat *statistics) {
    if (!is_before) collection_seconds = (double)statistics->sumtime / CLOCKS_PER_SEC;
}

static void start(void) {
    int nodes = setting("unique-size", 1000000, 1000, 1 << 30);
    int ratio = setting("cache-ratio", 4, 1, 256);
    bdd_init(nodes, nodes / ratio);
    bdd_error_hook(on_error);
    collection_seconds = 0;
    bdd_gbc_hook(on_collection);
    bdd_setcacheratio(ratio);
    bdd_setmaxincrease(1 << 28);
    bdd_setvarnum(variable_count ? variable_count : 1);
    /* Composing needs twice the stack of intermediate results that BuDDy gives itself. */
    free(bddrefstack);
    bddrefstacktop = bddrefstack = ZEROED(4 * variable_count + 16, int);
    replay();
}

static void describe(void) {
    bddStat statistics;
    bdd_stats(&statistics);
    printf("engine %s\ncounter nodes_made %ld\n", bdd_versionstr(), statistics.produced);
}

static BDD variable(int number) { return bdd_ithvar(number); }
static void hold(BDD f) { bdd_addref(f); }
static void release(BDD f) { bdd_delref(f); }
static void forget(void *pairs) { bdd_freepair(pairs); }
static double share(BDD f) { return ldexp(bdd_satcount(f), -bdd_varnum()); }

static BDD compute(Operation operation, const BDD *x) {
    switch (operation.kind) {
    case CONSTANT_FALSE: return bddfalse;
    case CONSTANT_TRUE: return bddtrue;
    case NOT: return bdd_not(x[0]);
    case APPLY: return bdd_apply(x[0], x[1], operation.connective);
    case ITE: return bdd_ite(x[0], x[1], x[2]);
    case EXISTS: return bdd_exist(x[1], x[0]);
    case FORALL: return bdd_forall(x[1], x[0]);
    case APPLY_EXISTS: return bdd_appex(x[1], x[2], operation.connective, x[0]);
    case APPLY_FORALL: return bdd_appall(x[1], x[2], operation.connective, x[0]);
    case SUPPORT: return x[0] > bddtrue ? bdd_support(x[0]) : bddtrue;
    case COFACTOR: return bdd_restrict(x[0], x[1]);
    case RESTRICT: return bdd_simplify(x[0], x[1]);
    case CONSTRAIN: return bdd_constrain(x[0], x[1]);
    case PICK: return bdd_satone(x[0]);
    case PICK_OVER: return bdd_satoneset(x[0], x[1], bddfalse);
    default: return by_definition(operation, x);
    }
}

static BDD substitute(BDD f, Map *map, bool renames) {
    if (map->only >= 0 && !renames) return bdd_compose(f, map->functions[map->only], map->only);
    if (!map->prepared) {
        map->prepared = bdd_newpair();
        for (int v = 0; v < variable_count; v++)
            if (map->functions[v] != variables[v]) bdd_setbddpair(map->prepared, v, map->functions[v]);
    }
    if (renames) {
        has_clashed = false;
        BDD renamed = bdd_replace(f, map->prepared);
        if (!has_clashed) return renamed;
        bdd_clear_error();
    }
    return bdd_veccompose(f, map->prepared);
}

static Node look(BDD f) {
    if (f <= bddtrue) return (Node){.shape = f == bddtrue ? IS_TRUE : IS_FALSE};
    return (Node){IS_NODE, bdd_var(f), bdd_low(f), bdd_high(f)};
}
