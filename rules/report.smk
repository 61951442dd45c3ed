# The hydrogen price, the comparison with the paper, the figures and the report.

from fcvplan.report.catalogue import MORE_TABLES, WITH_PAPER
from fcvplan.workflow.layout import AGAINST_PAPER


# The economics of section 5.1.
use rule python_job as price_hydrogen with:
    input:
        **reads(
            economics=study.side_table("economics"), case=study.case_files(), checked=study.check()
        ),
    output:
        **tables("economics"),
    log:
        f"{LOGS}/price_hydrogen.log",
    localrule: True
    params:
        job=runs("scripts/price_hydrogen.py", study.sources[BASE]),


# The published figure, ours and the difference, for every cell; and the paper's four tables.
use rule python_job as compare_with_paper with:
    input:
        **reads(
            published=study.side_table("published"),
            tables=study.among("emission_cost_sweep", "adi", "robust_sweep", "economics"),
        ),
    output:
        **tables(*AGAINST_PAPER),
    log:
        f"{LOGS}/compare_with_paper.log",
    localrule: True
    params:
        job=runs("scripts/compare_with_paper.py", dict(path=settings["case"])),


# The resolved config, the inputs' checksums and the packages' versions.
use rule python_job as record with:
    input:
        **reads(files=study.input_files),
    output:
        **writes(config=f"{OUT}/config.yaml", record=f"{OUT}/record.json"),
    log:
        f"{LOGS}/record.log",
    localrule: True
    params:
        job=runs(
            "scripts/record.py",
            dict(
                config=yaml.safe_dump(settings, allow_unicode=True, sort_keys=False),
                planned_with=versions(),
            ),
        ),


# The tables in one spreadsheet, in which a name such as 01 stays text.
use rule python_job as workbook with:
    input:
        **reads(
            tables=[study.table(name) for name in study.tables if name != "replay_hours"],
            plans=list(study.headline_plans().values()),
        ),
    output:
        **writes(workbook=f"{OUT}/tables.xlsx"),
    log:
        f"{LOGS}/workbook.log",
    localrule: True
    params:
        job=runs("scripts/workbook.py", dict(plans=study.headline_plans())),


for stage in FIGURES:
    if needs := figures_of(stage, study.tables + study.features):
        plans = study.headline_plans() if stage in OF_PLANS else {}
        published = study.side_table("published") if stage in WITH_PAPER else []

        rule:
            name:
                f"plot_{stage}"
            input:
                **reads(
                    inputs=study.inputs(),
                    tables=sorted(study.among(*{*needs.values(), *MORE_TABLES.get(stage, [])})),
                    published=published,
                    plans=list(plans.values()),
                ),
            output:
                **writes(
                    svg=figures(stage),
                    png=[
                        report(f"{OUT}/figures/{name}.png", category=stage.capitalize())
                        for name in needs
                    ],
                ),
            log:
                f"{LOGS}/plot_{stage}.log",
            localrule: True
            conda:
                ENVIRONMENT
            params:
                job=runs(
                    "scripts/plot.py",
                    dict(
                        plans=plans,
                        published_in=settings["case"] if published else None,
                        ranked_charged=settings["sensitivity"]["generation_emissions"],
                        risk=settings["robust"]["risk"] if stage == "trust" else None,
                    ),
                    name=f"plot_{stage}",
                ),
            shell:
                RUN


# The answer and everything behind it, in one HTML file.
use rule python_job as report with:
    input:
        **reads(
            workbook=rules.workbook.output.workbook,
            case=study.case_files(),
            side_tables=study.side_tables,
            inputs=[study.inputs(variant) for variant in study.sources],
            plans=[plan for own in study.scenario_plans.values() for plan in own.values()],
            tables=[study.table(name) for name in study.tables],
            figures=figures(*FIGURES),
            checked=study.check(),
            config=rules.record.output.config,
            record=rules.record.output.record,
        ),
    output:
        **writes(page=report(f"{OUT}/report.html", category="Report"), answer=f"{OUT}/answer.txt"),
    log:
        f"{LOGS}/report.log",
    localrule: True
    params:
        job=runs(
            "scripts/report.py",
            dict(
                case=study.sources[BASE],
                scenarios=[
                    (name, study.inputs(variant), study.headline_plans(variant))
                    for name, variant in study.scenarios.items()
                ],
            ),
        ),
