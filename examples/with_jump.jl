# Panels or a turbine. `espcuts-run` must be on PATH.
using AmplNLWriter, JuMP, Printf

model = Model(() -> AmplNLWriter.Optimizer("espcuts-run"))
@variable(model, area >= 1)  # m^2
@variable(model, rotor >= 0.1)  # m
@constraint(model, supply, 40 * area + 100 * rotor^2 >= 100e3)  # W
@objective(model, Min, 5000 * rotor^1.2 + 200 * area)

optimize!(model)
@printf("one more watt costs %.2f USD\n", dual(supply))
@printf("%s: %.3g USD\n", is_solved_and_feasible(model) ? "optimal" : raw_status(model), objective_value(model))
