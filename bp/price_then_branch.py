"""Column generation at the root alone: no cuts, and no pricing once branching starts."""

from sarpd.bp.column_generation import ColumnGeneration, finish
from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.master import Master
from sarpd.bp.pool_ip import PoolProblem
from sarpd.bp.primal import round_solution
from sarpd.bp.tree import report_bound, root_node

# The integer solve only looks for a plan, so it need not prove that it has the best of its columns.
_IP_NODES = 5000


def price_then_branch(context: Context, columns: Columns) -> None:
    """The LP over all feasible routes, then an integer solve over the columns generated."""
    root = root_node(context, columns)
    root.routes = context.arcs.min_routes, context.arcs.max_routes
    context.statistics.nodes = 1
    master = Master(context, root.columns, root.rows, root.routes, root.penalty)
    generation = ColumnGeneration(
        context,
        context.pricer,
        root,
        master,
        lambda: report_bound(context, min(root.bound, context.cutoff)),
    )
    while converged := finish(generation.converge()):
        round_solution(context, converged.solution)
        if master.is_out_of_scale:
            continue
        if not context.pricer.tighten(converged.solution.columns, "full"):
            context.statistics.root_lp = converged.solution.value
            break
        master.keep(columns=context.pricer.admits(master.columns))
    if root.bound < context.cutoff:
        routes = master.columns[context.pricer.real_routes(master.columns)]
        problem = PoolProblem(context, routes, root.routes, _IP_NODES)
        problem.solve()
        if problem.was_refused:
            accepted = routes[~context.client.refuses(routes)]
            PoolProblem(context, accepted, root.routes, _IP_NODES).solve()
