channels:
- conda-forge
dependencies:
- python=3.11.7
- pip<=23.2.1
- pip:
  - mlflow==3.18.2
  - fastapi>=0.135
  - highspy>=1.16.1
  - holidays>=0.78
  - jinja2>=3.1
  - llvmlite>=0.44
  - loky>=3.5
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2.0.1
  - openpyxl>=3.1
  - pandas>=2.2
  - pyarrow>=16
  - pydantic>=2.10
  - python-calamine>=0.5
  - pyyaml>=6
  - rich>=13
  - starlette>=1.0.1
  - typer>=0.16
  - uvicorn>=0.34
  - xlrd>=2.0.1
name: mlflow-env
