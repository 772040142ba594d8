/* CUDD 3 as a bddlab engine. cudd.toml says how to build it. */
#include <stdio.h>

#include <cudd.h>
typedef DdNode *Function;
#include "bddlab.h"

/* cudd.h declares this only after mtr.h, which is not installed. */
void *Cudd_MakeTreeNode(DdManager *manager, unsigned first, unsigned size, unsigned kind);
enum { FIXED_GROUP = 4 };

static DdManager *dd;

static void sift(void) { Cudd_ReduceHeap(dd, CUDD_REORDER_SIFT, 0); }

static void start(void) {
    unsigned slots = setting("slots-per-variable", 256, 2, 1 << 30);
    unsigned cache = setting("cache-size", 1 << 18, 2, 1 << 30);
    size_t target = setting("memory-target", 256, 1, 1 << 20);
    dd = checked(Cudd_Init(variable_count, 0, slots, cache, target << 20));
    if (is_set("reorder", "sift")) {
        Cudd_AutodynEnable(dd, CUDD_REORDER_SIFT);
        at_check_point = sift;
        for (int v = 0; is_paired && v + 1 < variable_count; v += 2)
            Cudd_MakeTreeNode(dd, v, 2, FIXED_GROUP);
    }
    replay();
}

static void describe(void) {
    printf("engine CUDD ");
    Cudd_PrintVersion(stdout);
    collection_seconds = Cudd_ReadGarbageCollectionTime(dd) / 1000.0;
    if (at_check_point) printf("reorder_seconds %.3f\n", Cudd_ReadReorderingTime(dd) / 1000.0);
    for (int level = 0; level < variable_count; level++) printf("level %d\n", order[Cudd_ReadInvPerm(dd, level)]);
    printf("counter peak_nodes %ld\n", Cudd_ReadPeakNodeCount(dd));
    printf("counter collections %d\n", Cudd_ReadGarbageCollections(dd));
    printf("counter reorderings %u\n", Cudd_ReadReorderings(dd));
}

static DdNode *variable(int number) { return Cudd_bddIthVar(dd, number); }
static void hold(DdNode *f) { Cudd_Ref(checked(Cudd_Regular(f))); }
static void release(DdNode *f) { Cudd_RecursiveDeref(dd, f); }
static void forget(void *permutation) { free(permutation); }
static double share(DdNode *f) { return Cudd_CountMinterm(dd, f, 0); }

static DdNode *pick(DdNode *f) {
    char *values = ZEROED(variable_count, char);
    int *cube = ZEROED(variable_count, int);
    bool has_cube = Cudd_bddPickOneCube(dd, f, values);
    for (int v = 0; v < variable_count; v++) cube[v] = values[v];
    DdNode *result = has_cube ? Cudd_CubeArrayToBdd(dd, cube) : f;
    free(values);
    free(cube);
    return result;
}

static DdNode *apply(Form form, DdNode *f, DdNode *g) {
    f = Cudd_NotCond(f, form.not_f);
    g = Cudd_NotCond(g, form.not_g);
    return Cudd_NotCond(form.is_xor ? Cudd_bddXor(dd, f, g) : Cudd_bddAnd(dd, f, g), form.not_result);
}

/* "For all" is "not somewhere not". CUDD has no call for a disjunction somewhere. */
static DdNode *quantify(Operation operation, const Function *x) {
    Form form = FORMS[operation.connective];
    bool is_forall = operation.kind == APPLY_FORALL;
    bool is_negated = form.not_result != is_forall;
    if (is_negated && !form.is_xor) return by_definition(operation, x);
    DdNode *f = Cudd_NotCond(x[1], form.not_f != is_negated);
    DdNode *g = Cudd_NotCond(x[2], form.not_g);
    DdNode *somewhere = (form.is_xor ? Cudd_bddXorExistAbstract : Cudd_bddAndAbstract)(dd, f, g, x[0]);
    return Cudd_NotCond(somewhere, is_forall);
}

static DdNode *compute(Operation operation, const Function *x) {
    switch (operation.kind) {
    case CONSTANT_FALSE: return Cudd_ReadLogicZero(dd);
    case CONSTANT_TRUE: return Cudd_ReadOne(dd);
    case NOT: return Cudd_Not(x[0]);
    case APPLY: return apply(FORMS[operation.connective], x[0], x[1]);
    case ITE: return Cudd_bddIte(dd, x[0], x[1], x[2]);
    case EXISTS: return Cudd_bddExistAbstract(dd, x[1], x[0]);
    case FORALL: return Cudd_bddUnivAbstract(dd, x[1], x[0]);
    case APPLY_EXISTS:
    case APPLY_FORALL: return quantify(operation, x);
    case SUPPORT: return Cudd_Support(dd, x[0]);
    case COFACTOR: return Cudd_Cofactor(dd, x[0], x[1]);
    case RESTRICT: return Cudd_bddRestrict(dd, x[0], x[1]);
    case CONSTRAIN: return Cudd_bddConstrain(dd, x[0], x[1]);
    case PICK: return pick(x[0]);
    case ENTAILS: return Cudd_NotCond(Cudd_ReadOne(dd), !Cudd_bddLeq(dd, x[0], x[1]));
    default: return by_definition(operation, x);
    }
}

static DdNode *substitute(DdNode *f, Map *map, bool renames) {
    if (map->only >= 0 && !renames) return Cudd_bddCompose(dd, f, map->functions[map->only], map->only);
    if (!renames) return Cudd_bddVectorCompose(dd, f, map->functions);
    if (!map->prepared) {
        int *permutation = map->prepared = ZEROED(variable_count, int);
        for (int v = 0; v < variable_count; v++) permutation[v] = Cudd_NodeReadIndex(map->functions[v]);
    }
    return Cudd_bddPermute(dd, f, map->prepared);
}

static Node look(DdNode *f) {
    if (Cudd_IsConstant(f)) return (Node){.shape = Cudd_IsComplement(f) ? IS_FALSE : IS_TRUE};
    if (Cudd_IsComplement(f)) return (Node){.shape = IS_NEGATION, .low = Cudd_Not(f)};
    return (Node){IS_NODE, Cudd_NodeReadIndex(f), Cudd_E(f), Cudd_T(f)};
}
