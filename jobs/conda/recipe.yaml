# A conda package of the program, for machines where you are not root. In the checkout:
#   rattler-build build --recipe jobs/conda/recipe.yaml --channel conda-forge
package:
  name: hearsay
  version: 0.4.0

source:
  - path: ../..
    target_directory: hearsay
  - git: https://github.com/yixuan/spectra
    tag: v1.0.1
    target_directory: spectra
  - git: https://github.com/jmcnamara/libxlsxwriter
    tag: RELEASE_1.1.4
    target_directory: libxlsxwriter

build:
  script:
    # CMake 4 refuses the old version that libxlsxwriter declares, and the way that it asks for zlib.
    - sed -i 's/ZLIB REQUIRED "1.0"/ZLIB REQUIRED/' libxlsxwriter/CMakeLists.txt
    - >
      cmake -GNinja -S libxlsxwriter -B build-xlsx $CMAKE_ARGS -DCMAKE_POLICY_VERSION_MINIMUM=3.5
      -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DZLIB_ROOT=$PREFIX -DCMAKE_INSTALL_PREFIX=$PWD/xlsx
    - cmake --build build-xlsx --target install
    - >
      cmake -GNinja -S hearsay -B build $CMAKE_ARGS -DHEARSAY_TESTS=OFF -DHEARSAY_MPI=OFF
      -DHEARSAY_FETCH=ON -DCMAKE_DISABLE_FIND_PACKAGE_Spectra=ON
      -DFETCHCONTENT_SOURCE_DIR_SPECTRA=$PWD/spectra
      -DHEARSAY_xlsxwriter_LIBRARY=$(find $PWD/xlsx -name libxlsxwriter.a)
      -DHEARSAY_xlsxwriter_INCLUDE=$PWD/xlsx/include
    - cmake --build build --parallel $CPU_COUNT --target install

requirements:
  build: [gxx_linux-64 14.*, gcc_linux-64 14.*, cmake, ninja]
  host:
    [tbb-devel, libhwy, fmt, icu, eigen 3.4.*, cli11, nlohmann_json, rapidjson, tomlplusplus, zlib,
     libiconv, libzip, pugixml]

tests:
  - script:
      - hearsay solve --planted n=1000000,k=10,error=0.2 --out million
      - hearsay dedupe $PREFIX/share/hearsay/jobs/oracles/catalogue.csv

about:
  summary: Clustering with a faulty oracle
