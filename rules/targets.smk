# The stages that can be asked for by name.


rule check:
    input:
        [study.check(variant) for variant in study.sources],
    localrule: True


rule prepare:
    input:
        [study.inputs(variant) for variant in study.sources],
    localrule: True


rule solve:
    input:
        [study.plan(charged) for charged in EMISSIONS if charged or study.has_draws],
        study.among("emission_cost_sweep"),
        figures("solve"),
        rules.record.output,
    localrule: True


rule sensitivity:
    input:
        study.among("adi", "worst_case"),
        figures("sensitivity"),
        rules.record.output,
    localrule: True


rule robust:
    input:
        study.among("robust_sweep"),
        figures("robust"),
        rules.record.output,
    localrule: True


rule trust:
    input:
        [study.table(name) for name in study.trust_tables],
        figures("trust"),
        rules.record.output,
    localrule: True


rule replay:
    input:
        [study.table(name) for name in study.replay_tables],
        figures("replay"),
        rules.record.output,
    localrule: True


rule joint:
    input:
        [study.table(name) for name in study.joint_tables],
        figures("joint"),
        rules.record.output,
    localrule: True


rule scenarios:
    input:
        study.table("scenarios"),
        rules.record.output,
    localrule: True


rule tables:
    input:
        rules.workbook.output,
        rules.record.output,
    localrule: True
