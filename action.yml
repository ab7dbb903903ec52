name: lcdscope
description: Hold an HD44780 LCD driver to the datasheet, from AVR firmware, a capture or a bench file

inputs:
  bench:
    description: A bench file
    default: ""
  firmware:
    description: An ELF or HEX file to simulate
    default: ""
  capture:
    description: A capture to check, in place of a bench or firmware
    default: ""
  arguments:
    description: More arguments, one to a line. No shell reads them
    default: ""
  out:
    description: The folder for the report
    default: report

outputs:
  verdict:
    description: pass, fail, inconclusive or error
    value: ${{ steps.judge.outputs.verdict }}

runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action" key'
    - uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/lcdscope
        key: lcdscope-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.key }}
    - shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action" install'
    - id: judge
      shell: bash
      env:
        BENCH: ${{ inputs.bench }}
        FIRMWARE: ${{ inputs.firmware }}
        CAPTURE: ${{ inputs.capture }}
        ARGUMENTS: ${{ inputs.arguments }}
        OUT: ${{ inputs.out }}
      run: '"$GITHUB_ACTION_PATH/scripts/action" judge'
